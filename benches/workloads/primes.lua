local count, n = 0, 2
while n < 12000 do
  local d, prime = 2, 1
  while d * d <= n and prime == 1 do
    local r = n
    while r >= d do r = r - d end
    if r == 0 then prime = 0 end
    d = d + 1
  end
  count = count + prime
  n = n + 1
end
print(count)
