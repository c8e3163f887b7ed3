local max = math.max

local function next_roll(seed) return (seed * 48271 + 11) % 2147483647 end
local function hit_chance(attack, defence) return (attack + 500) * 100 // ((defence + 500) * 2) end
local function bonus(base, strength, tactics) return base + base * (strength * 3 + tactics // 2) // 1000 end
local function absorb(blow, armour) return max(1, blow - armour // 2) end

local seed, total = 42, 0
for round = 0, 11999999 do
  seed = next_roll(seed)
  if seed % 100 < hit_chance(round % 1000, seed % 1200) then
    total = total + absorb(bonus(10 + seed % 25, round % 125, seed % 1000), round % 40)
  end
end
print(total)
