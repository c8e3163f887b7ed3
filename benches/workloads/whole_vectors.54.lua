local prices, amounts, total = {}, {}, 0
for i = 0, 199 do
  prices[i + 1] = 5 + i * 7 % 90
  amounts[i + 1] = 1 + i % 12
end
for day = 0, 59999 do
  local worth, rate, positive = {}, 100 + day % 30, true
  for i = 1, #prices do
    worth[i] = prices[i] * rate // 100 * amounts[i]
    positive = positive and worth[i] > 0
  end
  if positive then
    for i = 1, #worth do total = total + worth[i] % 1000 end
  end
  table.remove(prices, 1)
  prices[#prices + 1] = 5 + day % 90
end
print(string.format("%d", total))
