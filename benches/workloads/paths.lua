local floor = math.floor

local function neighbour(column, line, way)
  if way == 0 then return column + 1, line end
  if way == 1 then return column - 1, line end
  return column, way == 2 and line + 1 or line - 1
end

local function farthest(side, wall)
  local steps, queue, longest = {}, {0}, 0
  for line = 0, side - 1 do
    local row = {}
    for column = 0, side - 1 do row[column] = -1 end
    steps[line] = row
  end
  steps[0][0] = 0
  local head = 1
  while head <= #queue do
    local column, line = queue[head] % side, floor(queue[head] / side)
    longest = steps[line][column]
    for way = 0, 3 do
      local x, y = neighbour(column, line, way)
      if x >= 0 and y >= 0 and x < side and y < side and steps[y][x] < 0 and (x * 7 + y * 13) % wall ~= 3 then
        steps[y][x] = longest + 1
        queue[#queue + 1] = y * side + x
      end
    end
    head = head + 1
  end
  return longest
end

local total = 0
for round = 0, 499 do total = total + farthest(80, 17 + round % 11) end
print(total)
