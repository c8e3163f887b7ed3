local function primes_below(limit)
  local marks, primes = {}, {}
  for i = 1, limit do marks[i] = 0 end
  for i = 2, limit - 1 do
    if marks[i] == 0 then
      primes[#primes + 1] = i
      for j = i * i, limit - 1, i do marks[j] = 1 end
    end
  end
  return primes
end

local total = 0
for round = 0, 499 do
  for _, prime in ipairs(primes_below(40000 + round)) do total = total + prime % 10 end
end
print(total)
