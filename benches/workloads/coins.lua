local amount, ways, a, b, c, d, e
amount = 850
ways = 0
a = 0
while 50 * a <= amount do
  b = 0
  while 50 * a + 20 * b <= amount do
    c = 0
    while 50 * a + 20 * b + 10 * c <= amount do
      d = 0
      while 50 * a + 20 * b + 10 * c + 5 * d <= amount do
        e = 0
        while 50 * a + 20 * b + 10 * c + 5 * d + 2 * e < amount do
          e = e + 1
        end
        if 50 * a + 20 * b + 10 * c + 5 * d + 2 * e == amount then
          ways = ways + 1
        end
        d = d + 1
      end
      c = c + 1
    end
    b = b + 1
  end
  a = a + 1
end
print(ways)
