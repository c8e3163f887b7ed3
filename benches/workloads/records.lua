local herd = {}
for i = 0, 199 do
  herd[i + 1] = {x = i * 1.5, y = 0.0, dx = 0.25 + i % 3, dy = 0.5, hits = i % 50}
end
for _ = 1, 60000 do
  for i = 1, #herd do
    local creature = herd[i]
    creature.x = creature.x + creature.dx
    creature.y = creature.y + creature.dy
    if creature.x > 1000.0 or creature.x < 0.0 then creature.dx = -creature.dx end
    if creature.hits < 100 then creature.hits = creature.hits + 1 end
  end
end
local total = 0.0
for _, creature in ipairs(herd) do total = total + (creature.x + creature.y + creature.hits) end
print(math.floor(total))
