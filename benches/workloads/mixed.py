def main():
    s, i = 0, 1
    while i <= 5000000:
        s = s + i * i * i * i
        i = i + 1
    print(s)


main()
