-- The machine of a model-written solution in several modules.
module Machine where

import Data.List (intercalate)
import qualified Data.Map as Map
import Values

data Inst
  = Push Integer | Add | Mult | Sub | Tru | Fals | Equ | Le | And | Neg
  | Fetch String | Store String | Noop | Branch [Inst] [Inst] | Loop [Inst] [Inst]

type Configuration = ([Value], Map.Map String Value)

execute :: [Inst] -> Configuration -> Configuration
execute [] done = done
execute (next : rest) (stack, state) = case (next, stack) of
  (Push n, _) -> with (Number n : stack)
  (Tru, _) -> with (Truth True : stack)
  (Fals, _) -> with (Truth False : stack)
  (Add, Number t : Number u : under) -> with (Number (t + u) : under)
  (Sub, Number t : Number u : under) -> with (Number (t - u) : under)
  (Mult, Number t : Number u : under) -> with (Number (t * u) : under)
  (Le, Number t : Number u : under) -> with (Truth (t <= u) : under)
  (Equ, Number t : Number u : under) -> with (Truth (t == u) : under)
  (Equ, Truth t : Truth u : under) -> with (Truth (t == u) : under)
  (And, Truth t : Truth u : under) -> with (Truth (t && u) : under)
  (Neg, Truth t : under) -> with (Truth (not t) : under)
  (Fetch x, _) | Just v <- Map.lookup x state -> with (v : stack)
  (Store x, t : under) -> execute rest (under, Map.insert x t state)
  (Noop, _) -> with stack
  (Branch yes no, Truth t : under) -> execute ((if t then yes else no) ++ rest) (under, state)
  (Loop test body, _) -> execute (test ++ Branch (body ++ [next]) [Noop] : rest) (stack, state)
  _ -> error "Run-time error"
  where
    with new = execute rest (new, state)

testAssembler :: [Inst] -> (String, String)
testAssembler code = (commas (map spell stack), commas [x ++ "=" ++ spell v | (x, v) <- Map.toList state])
  where
    (stack, state) = execute code ([], Map.empty)
    commas = intercalate ","
