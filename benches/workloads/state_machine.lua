local idle, wander, chase, fight, flee = 0, 1, 2, 3, 4

local state, health, gap, seed, kills = idle, 100, 20, 7, 0
for _ = 1, 15000000 do
  seed = (seed * 1664525 + 1013904223) % 4294967296
  local roll = seed % 97
  if state == idle then
    if health < 100 then health = health + 1 end
    if roll < 30 then state = wander end
  elseif state == wander then
    if roll < 25 then gap = 3 + roll % 8; state = chase elseif roll > 80 then state = idle end
  elseif state == chase then
    gap = gap + (roll < 70 and -1 or 1)
    if gap <= 1 then state = fight elseif gap > 12 then state = wander end
  elseif state == fight then
    health = health - roll % 9
    if roll > 75 then kills = kills + 1; state = idle elseif health < 25 then state = flee end
  else
    health = health + 4
    if health > 60 then state = idle end
  end
end
print(kills .. " " .. health .. " " .. state)
