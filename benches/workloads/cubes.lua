local total, n, r, step
total = 0
n = 1
while n <= 2000000 do
  r = 0
  while (r + 1) * (r + 1) * (r + 1) <= n do
    step = 1
    while (r + 2 * step) * (r + 2 * step) * (r + 2 * step) <= n do
      step = 2 * step
    end
    r = r + step
  end
  total = total + r
  n = n + 1
end
print(total)
