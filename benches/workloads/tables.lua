local names, stock, visits, seed = {}, {}, {}, 1
for i = 0, 499 do names[i + 1] = "ware_" .. i end
for i = 0, 9999999 do
  seed = seed * 48271 % 2147483647
  local ware, sector = names[seed % 500 + 1], seed % 4001 * 64
  stock[ware] = (stock[ware] or 0) + i % 5
  visits[sector] = (visits[sector] or 0) + 1
end
local total = 0
for ware, count in pairs(stock) do total = total + count * #ware end
for sector, count in pairs(visits) do total = total + sector % 1000 * count end
print(string.format("%d", total))
