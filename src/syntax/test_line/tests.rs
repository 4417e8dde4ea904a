use super::*;

fn parse_single_test(text: &str) -> TestLine {
    let mut tests = parse_test_lines(text)
        .unwrap_or_else(|| panic!("{text}"))
        .unwrap_or_else(|_| panic!("{text}"));
    assert_eq!(tests.len(), 1, "{text}");
    tests.remove(0)
}

fn build_expected_pair(stack: &str, state: &str) -> Option<ExpectedTestResult> {
    Some(ExpectedTestResult::Pair([stack.into(), state.into()]))
}

#[test]
fn finds_test_in_haskell_wrappers() {
    for (call, program) in [
        ("testParser \"x := 1;\"", "x := 1;"),
        ("testAssembler [Push (-1), Store \"x\"]", "[Push (-1),Store \"x\"]"),
    ] {
        let argument = call.split_once(' ').unwrap().1;
        for wrapper in [
            "CALL == PAIR",
            "ghci> CALL == PAIR",
            "*Main> CALL==PAIR",
            "-- CALL == PAIR",
            "--CALL == PAIR -- if not, testParser \"y := 2;\"",
            "    print $ CALL == PAIR",
            "putStr \"testParser \\\"a\\\" -- 1: \" >> print (CALL == PAIR)",
            "putStrLn $ \"Test 1: \" ++ show (CALL == PAIR) ++ \".\"",
            "  [ CALL == PAIR,",
            "  , (CALL) == PAIR] ++",
            "test1 = CALL\n  == PAIR {- fine -}",
            "(\"name\", CALL == PAIR),",
            "(CALL, PAIR),",
            "CALL `shouldBe` PAIR",
            "PAIR == CALL",
            "TestCase (assertEqual \"one\" PAIR (CALL))",
            "(ARGUMENT, PAIR),",
            "tests = [ (ARGUMENT, PAIR)",
        ] {
            let line = wrapper
                .replace("CALL", call)
                .replace("ARGUMENT", argument)
                .replace("PAIR", "(\"\", \"x=1\")");
            assert_eq!(
                parse_single_test(&line),
                TestLine {
                    is_negated: false,
                    program: program.into(),
                    expected: build_expected_pair("", "x=1")
                },
                "{line}"
            );
        }
    }
}

#[test]
fn parses_expected_runtime_error() {
    for line in ["testAssembler [Add] == \"Run-time error\"", "([Add], \"Run-time error\"),"] {
        assert_eq!(parse_single_test(line).expected, Some(ExpectedTestResult::RunTimeError));
    }
    assert_eq!(parse_single_test("-- If you test: testAssembler [Add]").expected, None);
}

#[test]
fn decodes_haskell_escapes() {
    let line = r#"testParser ("a\231\227o\t\x3a\o75 \49\&2;\n" ++ "\   \\SOH\SO\&H\^A\\\"\q") == ("","a\231\227o=1")"#;
    assert_eq!(parse_single_test(line).program, "ação\t:= 12;\n\x01\x0eH\x01\\\"\\q");
    assert_eq!(parse_single_test(line).expected, build_expected_pair("", "ação=1"));
    assert_eq!(parse_single_test(r#"testAssembler [Fetch "\231"]"#).program, "[Fetch \"ç\"]");
}

#[test]
fn ignores_programs_and_comments() {
    for text in [
        "// testParser \"x := 1;\"",
        "/* (\"a\", (\"\",\"\")) */",
        "testParser := 1; until testAssembler (skip)",
        "[Fetch (\"testParser \"), Branch ([Tru]) ([])]",
        "(\"\",\"x=1\")",
    ] {
        assert_eq!(parse_test_lines(text), None, "{text}");
    }
}

#[test]
fn rejects_incomplete_and_malformed_tests() {
    for text in [
        "testAssembler [Push 1,",
        "testParser \"\" ==",
        "testParser \"\" == (\"\",",
        "testParser (",
    ] {
        assert_eq!(parse_test_lines(text), Some(Err(TestLineError::Incomplete)), "{text}");
    }
    for text in [
        "testParser \"x",
        "testParser [Add]",
        "testParser (\"a\" ++ b)",
        "testParser \"\" == (1,2)",
        "testParser \"\" == \"x=1\"",
    ] {
        assert_eq!(parse_test_lines(text), Some(Err(TestLineError::Malformed)), "{text}");
    }
}
