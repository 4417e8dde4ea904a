local total, i = 0, 1
while i <= 1200 do
  local j = 1
  while j <= 1200 do
    local a, b = i, j
    while a ~= b do
      if a <= b then b = b - a else a = a - b end
    end
    total = total + a
    j = j + 1
  end
  i = i + 1
end
print(total)
