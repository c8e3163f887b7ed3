local function choose(n, k)
  if k == 0 or k == n then return 1 end
  local without = choose(n - 1, k)
  return without + choose(n - 1, k - 1)
end

print(choose(28, 13))
