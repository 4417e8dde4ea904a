local total, n, r
total = 0
n = 0
while n < 1500000 do
  r = n
  while r >= 100000 do
    r = r - 100000
    total = total + 1
  end
  while r >= 10000 do
    r = r - 10000
    total = total + 1
  end
  while r >= 1000 do
    r = r - 1000
    total = total + 1
  end
  while r >= 100 do
    r = r - 100
    total = total + 1
  end
  while r >= 10 do
    r = r - 10
    total = total + 1
  end
  total = total + r
  n = n + 1
end
print(total)
