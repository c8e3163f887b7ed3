local byte, concat = string.byte, table.concat

local total = 0
for round = 0, 59 do
  local parts = {}
  for i = 0, 39999 do
    parts[i + 1] = "item " .. i .. " weighs " .. (i + round) % 50 .. "\n"
  end
  local report = concat(parts)
  for i = 1, #report, 7 do total = total + byte(report, i) end
end
print(total)
