def main():
    i = 0
    sum = 0
    while i < 3000000:
        c = i * i * i
        sum = sum + c * c * c
        i = i + 1
    print(sum)


main()
