local concat, floor, format = table.concat, math.floor, string.format

local function row(top, number)
  return format("{ button 20 %d 4005 4007 1 0 %d }", top, number + 1) .. format("{ text 60 %d 1152 %d }", top, number)
end

local function shop_dialog(wares, purse)
  local layout, texts = {"{ resizepic 0 0 5054 400 440 }"}, {}
  for i = 1, #wares do
    local number = i - 1
    if number % 10 == 0 then layout[#layout + 1] = "{ page " .. floor(number / 10) + 1 .. " }" end
    layout[#layout + 1] = row(40 + number % 10 * 30, number)
    texts[i] = wares[i] .. ": " .. (purse + number) % 500 .. " gold"
  end
  return #concat(layout) + #concat(texts, "\n")
end

local wares, total = {}, 0
for i = 0, 29 do wares[i + 1] = "a fine ware " .. i end
for i = 0, 39999 do total = total + shop_dialog(wares, i) end
print(total)
