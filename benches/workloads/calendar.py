def main():
    count = 0
    year = 0
    weekday = 6
    leap = 0
    century = 0
    cycle = 0
    while year < 100000:
        month = 1
        while month <= 12:
            days = 31
            if month == 4 or month == 6 or month == 9 or month == 11:
                days = 30
            if month == 2:
                if leap == 0 and (century != 0 or cycle == 0):
                    days = 29
                else:
                    days = 28
            day = 1
            while day <= days:
                if day == 13 and weekday == 5:
                    count = count + 1
                weekday = weekday + 1
                if weekday == 7:
                    weekday = 0
                day = day + 1
            month = month + 1
        year = year + 1
        leap = leap + 1
        century = century + 1
        cycle = cycle + 1
        if leap == 4:
            leap = 0
        if century == 100:
            century = 0
        if cycle == 400:
            cycle = 0
    print(count)


main()
