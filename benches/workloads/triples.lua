local count, a = 0, 1
while a <= 700 do
  local b = a
  while b <= 700 do
    local c = b
    while c <= 700 do
      if a * a + b * b == c * c then count = count + 1 end
      c = c + 1
    end
    b = b + 1
  end
  a = a + 1
end
print(count)
