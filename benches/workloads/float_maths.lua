local sqrt = math.sqrt

local function speed_of(dx, dy) return sqrt(dx * dx + dy * dy) end

local function flight(dx, dy)
  local across, up = 0.0, 1.5
  while up > 0.0 do
    local drag = 0.002 * speed_of(dx, dy)
    dx = dx - dx * drag * 0.01
    dy = dy - (9.81 + dy * drag) * 0.01
    across = across + dx * 0.01
    up = up + dy * 0.01
  end
  return across
end

local total = 0.0
for shot = 0, 29999 do
  total = total + flight(20.0 + shot % 40, 5.0 + shot % 25)
end
print(math.floor(total))
