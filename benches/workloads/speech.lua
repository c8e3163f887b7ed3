local format, gmatch, lower = string.format, string.gmatch, string.lower

local function answer(line, number)
  local words = {}
  for word in gmatch(line, "[^ ]+") do words[#words + 1] = word end
  if lower(words[1]) == "vendor" and lower(words[2]) == "buy" then
    return format("That is %d gold for the %s.", number, words[3])
  end
  for i = 1, #words do
    local word = lower(words[i])
    if word == "bank" then return format("Your balance is %d.", number) end
    if word == "guards" then return "Halt!" end
  end
  return format("I do not know %s.", words[#words])
end

local lines = {"Vendor Buy longsword", "where is the BANK please", "help me Guards", "a fine day for fishing"}
local total = 0
for i = 0, 1199999 do
  total = total + #answer(lines[i % 4 + 1], i)
end
print(total)
