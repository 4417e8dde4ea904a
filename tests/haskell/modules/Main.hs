-- The compiler of a model-written solution in several modules. It has no `main`, and exports nothing.
module Main () where

import Data.Char (isAlphaNum, isDigit, isSpace)
import Machine

type Parser = [String] -> ([Inst], [String])

tokens :: String -> [String]
tokens "" = []
tokens text@(c : rest)
  | isSpace c = tokens rest
  | isAlphaNum c = let (word, after) = span isAlphaNum text in word : tokens after
  | take 2 text `elem` [":=", "<=", "=="] = take 2 text : tokens (drop 2 text)
  | otherwise = [c] : tokens rest

past :: String -> ([Inst], [String]) -> ([Inst], [String])
past word (code, next : rest) | next == word = (code, rest)
past word _ = error ("expected " ++ word)

chain :: [(String, Inst)] -> Parser -> Parser
chain operators operand = more . operand
  where
    more (left, word : rest)
      | Just inst <- lookup word operators =
          let (right, after) = operand rest in more (right ++ left ++ [inst], after)
    more done = done

expression, negation, atom, statement, statements :: Parser
expression = chain [("and", And)] (chain [("=", Equ)] negation)
negation ("not" : rest) = let (code, after) = negation rest in (code ++ [Neg], after)
negation rest = chain [("<=", Le), ("==", Equ)] (chain [("+", Add), ("-", Sub)] (chain [("*", Mult)] atom)) rest
atom ("(" : rest) = past ")" (expression rest)
atom ("True" : rest) = ([Tru], rest)
atom ("False" : rest) = ([Fals], rest)
atom (word : rest) = ([if all isDigit word then Push (read word) else Fetch word], rest)
statement ("(" : rest) = dropWhile (== ";") <$> past ")" (statements rest)
statement ("if" : rest) = (test ++ [Branch yes no], after)
  where
    (test, arms) = past "then" (expression rest)
    (yes, other) = past "else" (statement arms)
    (no, after) = statement other
statement ("while" : rest) = ([Loop test body], after)
  where
    (test, inside) = past "do" (expression rest)
    (body, after) = statement inside
statement (x : ":=" : rest) = let (code, after) = past ";" (expression rest) in (code ++ [Store x], after)
statements rest
  | take 1 rest `elem` [[], [")"]] = ([], rest)
  | otherwise = let (one, others) = statement rest; (code, after) = statements others in (one ++ code, after)

testParser :: String -> (String, String)
testParser = testAssembler . fst . statements . tokens
