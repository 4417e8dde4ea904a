local a, b, i = 0, 1, 0
while i ~= 30000000 do
  local t = a + b
  if t >= 1000000007 then t = t - 1000000007 end
  a = b
  b = t
  i = i + 1
end
print(a)
