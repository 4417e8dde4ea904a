def main():
    steps = 0
    start = 1
    while start <= 20000:
        n = start
        while n != 1:
            half = 0
            rest = n
            while rest >= 2:
                part = 1
                while 4 * part <= rest:
                    part = part + part
                half = half + part
                rest = rest - 2 * part
            if rest == 0:
                n = half
            else:
                n = 3 * n + 1
            steps = steps + 1
        start = start + 1
    print(steps)


main()
