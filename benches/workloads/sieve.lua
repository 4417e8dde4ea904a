local count, n, struck, d, m
count = 0
n = 2
while n < 14000 do
  struck = false
  d = 2
  while not struck and d * d <= n do
    m = d * d
    while m < n do
      m = m + d
    end
    struck = m == n
    d = d + 1
  end
  if not struck then
    count = count + 1
  end
  n = n + 1
end
print(count)
