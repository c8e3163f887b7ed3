local total = 0
for i = 0, 149999999 do
  total = total + i % 7 * 3 + 1
end
print(string.format("%d", total))
