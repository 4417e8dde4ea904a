local count, year, weekday, leap, century, cycle, month, days, day
count = 0
year = 0
weekday = 6
leap = 0
century = 0
cycle = 0
while year < 100000 do
  month = 1
  while month <= 12 do
    days = 31
    if month == 4 or month == 6 or month == 9 or month == 11 then
      days = 30
    end
    if month == 2 then
      if leap == 0 and (century ~= 0 or cycle == 0) then
        days = 29
      else
        days = 28
      end
    end
    day = 1
    while day <= days do
      if day == 13 and weekday == 5 then
        count = count + 1
      end
      weekday = weekday + 1
      if weekday == 7 then
        weekday = 0
      end
      day = day + 1
    end
    month = month + 1
  end
  year = year + 1
  leap = leap + 1
  century = century + 1
  cycle = cycle + 1
  if leap == 4 then
    leap = 0
  end
  if century == 100 then
    century = 0
  end
  if cycle == 400 then
    cycle = 0
  end
end
print(count)
