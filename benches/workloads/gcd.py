def main():
    total, i = 0, 1
    while i <= 1200:
        j = 1
        while j <= 1200:
            a, b = i, j
            while a != b:
                if a <= b:
                    b = b - a
                else:
                    a = a - b
            total = total + a
            j = j + 1
        i = i + 1
    print(total)


main()
