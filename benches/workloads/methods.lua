local Beast = {}
Beast.__index = Beast
function Beast:power(level) return level + 2 end
function Beast:strike(level) return self:power(level) * 3 % 17 end

local Wolf = setmetatable({}, Beast)
function Wolf:power(level) return Beast.power(self, level) + 5 end

local Dragon = setmetatable({}, Beast)
function Dragon:power(level) return level * 4 end
function Dragon:strike(level) return Beast.strike(self, level) + 20 end

local kinds, total = {Beast, Wolf, Dragon}, 0
for i = 0, 19999999 do
  total = total + kinds[i % 3 + 1]:strike(i % 100)
end
print(total)
