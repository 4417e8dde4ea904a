local steps, start, n, half, rest, part
steps = 0
start = 1
while start <= 20000 do
  n = start
  while n ~= 1 do
    half = 0
    rest = n
    while rest >= 2 do
      part = 1
      while 4 * part <= rest do
        part = part + part
      end
      half = half + part
      rest = rest - 2 * part
    end
    if rest == 0 then
      n = half
    else
      n = 3 * n + 1
    end
    steps = steps + 1
  end
  start = start + 1
end
print(steps)
