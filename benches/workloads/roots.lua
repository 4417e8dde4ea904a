local total, n, limit, r
total = 0
n = 1
limit = 300000
while n <= limit do
  r = 0
  while (r + 1) * (r + 1) <= n do
    r = r + 1
  end
  total = total + r
  n = n + 1
end
print(total)
