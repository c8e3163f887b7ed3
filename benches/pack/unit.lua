-- prices_NNN
price_NNN = 6
hue_NNN = {0x2e6, 0x2ef}
title_NNN = "Baker NNN"

function damage_NNN(strength, armour)
local total = strength * NNN + armour
for round = 0, 9 do
    if total % 3 == 0 and round > armour then
        total = total + round * 2 - price_NNN
    elseif total > 1000 then
        total = total // 2 + damage_PPP(round, armour - 1)
    else
        VAR.misses = VAR.misses + 1
    end
end
-- Never less than one point.
return math.max(total, 1)
end
function describe_NNN(text)
local counts = {loaves = 0, other = 0}
for word in text:gmatch("[^ ]+") do
    if word == "bread" then
        counts.loaves = counts.loaves + 1
    end
end
local sizes = {1, 2, 3, #text}
return title_NNN .. ": " .. counts.loaves .. " of " .. sizes[4]
end
i_bread_NNN = {
id = 0x103b,
name = "bread loaf NNN",
create = function(self)
    self.color = roll(hue_NNN)
    self.tag.bites = 3
end,
dclick = function(self, src)
    if src.hits >= src.maxhits then
        src:sysmessage("You are not hungry.")
        return 1
    end
    src.hits = src.hits + damage_NNN(src.str, 4)
    src.tag.meals = (src.tag.meals or 0) + 1
    src:sysmessage(describe_NNN(self.name))
    self.tag.bites = self.tag.bites - 1
    if self.tag.bites == 0 then
        self:remove()
    end
    return 1
end}
