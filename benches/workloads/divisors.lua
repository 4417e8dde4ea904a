local count, n, sum, d, q, r
count = 0
n = 1
while n <= 4500 do
  sum = 0
  d = 1
  while d < n do
    q = 0
    r = n
    while r >= d do
      r = r - d
      q = q + 1
    end
    if r == 0 then
      sum = sum + d
    end
    d = d + 1
  end
  if sum > n then
    count = count + 1
  end
  n = n + 1
end
print(count)
