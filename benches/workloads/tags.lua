local self, src, var = {tags = {}}, {tags = {}}, {}

local function on_hit(victim, attacker, blow)
  local tags = victim.tags
  tags.wounds = (tags.wounds or 0) + blow
  attacker.tags.blows = (attacker.tags.blows or 0) + 1
  if tags.mood == "angry" then
    tags.rage = (tags.rage or 0) + 2
    if tags.rage > 50 then tags.mood = "calm"; tags.rage = 0 end
  elseif tags.wounds > 200 then
    tags.mood = "angry"
    tags.wounds = 0
    var.furies = (var.furies or 0) + 1
  end
end

for i = 0, 24999999 do on_hit(self, src, i % 13) end
print(self.tags.wounds .. " " .. src.tags.blows .. " " .. var.furies)
