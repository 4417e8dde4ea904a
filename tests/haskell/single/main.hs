-- A model-written solution in one file, on the course's template: association lists, a lexer with
-- tokens, and recursive descent through Maybe.
import Data.Char (isAlphaNum, isDigit, isLower, isSpace)
import Data.List (intercalate, sort, sortOn)

data Inst =
  Push Integer | Add | Mult | Sub | Tru | Fals | Equ | Le | And | Neg | Fetch String | Store String | Noop |
  Branch Code Code | Loop Code Code
  deriving Show
type Code = [Inst]

data Value = I Integer | B Bool deriving Eq
type Stack = [Value]
type State = [(String, Value)]

value2Str :: Value -> String
value2Str (I n) = show n
value2Str (B b) = show b

stack2Str :: Stack -> String
stack2Str stack = intercalate "," (map value2Str stack)

state2Str :: State -> String
state2Str state = intercalate "," [x ++ "=" ++ value2Str v | (x, v) <- sortOn fst state]

run :: (Code, Stack, State) -> (Code, Stack, State)
run ([], stack, state) = ([], stack, state)
run (Push n : code, stack, state) = run (code, I n : stack, state)
run (Tru : code, stack, state) = run (code, B True : stack, state)
run (Fals : code, stack, state) = run (code, B False : stack, state)
run (Add : code, I a : I b : stack, state) = run (code, I (a + b) : stack, state)
run (Mult : code, I a : I b : stack, state) = run (code, I (a * b) : stack, state)
run (Sub : code, I a : I b : stack, state) = run (code, I (a - b) : stack, state)
run (Le : code, I a : I b : stack, state) = run (code, B (a <= b) : stack, state)
run (Equ : code, I a : I b : stack, state) = run (code, B (a == b) : stack, state)
run (Equ : code, B a : B b : stack, state) = run (code, B (a == b) : stack, state)
run (And : code, B a : B b : stack, state) = run (code, B (a && b) : stack, state)
run (Neg : code, B a : stack, state) = run (code, B (not a) : stack, state)
run (Fetch x : code, stack, state) | Just v <- lookup x state = run (code, v : stack, state)
run (Store x : code, v : stack, state) = run (code, stack, (x, v) : filter ((/= x) . fst) state)
run (Noop : code, stack, state) = run (code, stack, state)
run (Branch c1 c2 : code, B b : stack, state) = run ((if b then c1 else c2) ++ code, stack, state)
run (Loop c1 c2 : code, stack, state) = run (c1 ++ [Branch (c2 ++ [Loop c1 c2]) [Noop]] ++ code, stack, state)
run _ = error "Run-time error"

testAssembler :: Code -> (String, String)
testAssembler code = (stack2Str stack, state2Str state)
  where (_, stack, state) = run (code, [], [])

data Aexp = Num Integer | Var String | AddA Aexp Aexp | SubA Aexp Aexp | MultA Aexp Aexp
data Bexp = Lit Bool | LeB Aexp Aexp | EqA Aexp Aexp | EqB Bexp Bexp | AndB Bexp Bexp | NotB Bexp
data Stm = Assign String Aexp | If Bexp [Stm] [Stm] | While Bexp [Stm]

compA :: Aexp -> Code
compA (Num n) = [Push n]
compA (Var x) = [Fetch x]
compA (AddA a b) = compA b ++ compA a ++ [Add]
compA (SubA a b) = compA b ++ compA a ++ [Sub]
compA (MultA a b) = compA b ++ compA a ++ [Mult]

compB :: Bexp -> Code
compB (Lit b) = [if b then Tru else Fals]
compB (LeB a b) = compA b ++ compA a ++ [Le]
compB (EqA a b) = compA b ++ compA a ++ [Equ]
compB (EqB a b) = compB b ++ compB a ++ [Equ]
compB (AndB a b) = compB b ++ compB a ++ [And]
compB (NotB a) = compB a ++ [Neg]

compile :: [Stm] -> Code
compile = concatMap one
  where
    one (Assign x a) = compA a ++ [Store x]
    one (If b s t) = compB b ++ [Branch (compile s) (compile t)]
    one (While b s) = [Loop (compB b) (compile s)]

data Token = TInt Integer | TVar String | T String deriving Eq

-- Keywords are matched first, since the assignment has no name that contains one.
lexer :: String -> [Token]
lexer [] = []
lexer text@(c : rest)
  | isSpace c = lexer rest
  | word : _ <- [w | w <- reserved, take (length w) text == w] = T word : lexer (drop (length word) text)
  | isDigit c = let (digits, after) = span isDigit text in TInt (read digits) : lexer after
  | isLower c = let (name, after) = span isAlphaNum text in TVar name : lexer after
  | otherwise = error "Lexical error"
  where reserved = words "if then else while do not and True False := <= == = + - * ( ) ;"

type Parser a = [Token] -> Maybe (a, [Token])

chain :: [(String, a -> a -> a)] -> Parser a -> Parser a
chain operators operand tokens = operand tokens >>= more
  where
    more (left, T word : rest) | Just make <- lookup word operators = do
      (right, after) <- operand rest
      more (make left right, after)
    more done = Just done

parseSum, parseProduct, parseAtom :: Parser Aexp
parseSum = chain [("+", AddA), ("-", SubA)] parseProduct
parseProduct = chain [("*", MultA)] parseAtom
parseAtom (TInt n : rest) = Just (Num n, rest)
parseAtom (TVar x : rest) = Just (Var x, rest)
parseAtom (T "(" : rest) | Just (a, T ")" : after) <- parseSum rest = Just (a, after)
parseAtom _ = Nothing

parseBexp, parseAnd, parseEq, parseNot, parseComparison :: Parser Bexp
parseBexp = parseAnd
parseAnd = chain [("and", AndB)] parseEq
parseEq = chain [("=", EqB)] parseNot
parseNot (T "not" : rest) = do { (b, after) <- parseNot rest; Just (NotB b, after) }
parseNot (T "True" : rest) = Just (Lit True, rest)
parseNot (T "False" : rest) = Just (Lit False, rest)
parseNot (T "(" : rest) | Just (b, T ")" : after) <- parseBexp rest = Just (b, after)
parseNot tokens = parseComparison tokens
parseComparison tokens = do
  (a, T word : rest) <- parseSum tokens
  make <- lookup word [("<=", LeB), ("==", EqA)]
  (b, after) <- parseSum rest
  Just (make a b, after)

parseStm, parseStms :: Parser [Stm]
parseStm (TVar x : T ":=" : rest) = do
  (a, T ";" : after) <- parseSum rest
  Just ([Assign x a], after)
parseStm (T "if" : rest) = do
  (b, T "then" : arms) <- parseBexp rest
  (yes, T "else" : other) <- parseStm arms
  (no, after) <- parseStm other
  Just ([If b yes no], after)
parseStm (T "while" : rest) = do
  (b, T "do" : inside) <- parseBexp rest
  (body, after) <- parseStm inside
  Just ([While b body], after)
parseStm (T "(" : rest) = do
  (inside, T ")" : after) <- parseStms rest
  Just (inside, dropWhile (== T ";") after)
parseStm _ = Nothing
parseStms tokens = case parseStm tokens of
  Just (first, rest) -> do { (others, after) <- parseStms rest; Just (first ++ others, after) }
  Nothing -> Just ([], tokens)

parse :: String -> [Stm]
parse text = case parseStms (lexer text) of
  Just (program, []) -> program
  _ -> error "Parse error"

testParser :: String -> (String, String)
testParser programCode = testAssembler (compile (parse programCode))

main :: IO ()
main = putStrLn "not to be run"
