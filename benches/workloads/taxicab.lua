local count, a, b, c, d
count = 0
a = 1
while a <= 220 do
  b = a
  while b <= 220 do
    c = a + 1
    while c < b do
      d = c
      while d < b do
        if a * a * a + b * b * b == c * c * c + d * d * d then
          count = count + 1
        end
        d = d + 1
      end
      c = c + 1
    end
    b = b + 1
  end
  a = a + 1
end
print(count)
