local one, inside, row, column, cx, cy, x, y, n, k, v, sign, q, d, w, nx, ny
one = 4096
inside = 0
row = -20
while row <= 20 do
  column = -40
  while column <= 20 do
    cx = column * 205
    cy = row * 205
    x = 0
    y = 0
    n = 0
    while n < 400 and x * x + y * y <= 4 * one * one do
      k = 0
      while k < 2 do
        if k == 0 then
          v = x * x - y * y
        else
          v = 2 * x * y
        end
        sign = 1
        if v < 0 then
          sign = -1
          v = -v
        end
        q = 0
        while v >= one do
          d = one
          w = 1
          while d + d <= v do
            d = d + d
            w = w + w
          end
          v = v - d
          q = q + w
        end
        if k == 0 then
          nx = sign * q + cx
        else
          ny = sign * q + cy
        end
        k = k + 1
      end
      x = nx
      y = ny
      n = n + 1
    end
    if n == 400 then
      inside = inside + 1
    end
    column = column + 1
  end
  row = row + 1
end
print(inside)
