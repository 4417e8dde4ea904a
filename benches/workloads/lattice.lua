local radius, count, x, y, z
radius = 200
count = 0
x = 0 - radius
while x <= radius do
  y = 0 - radius
  while y <= radius do
    z = 0 - radius
    while z <= radius do
      if x * x + y * y + z * z <= radius * radius then
        count = count + 1
      end
      z = z + 1
    end
    y = y + 1
  end
  x = x + 1
end
print(count)
