-- The values of a model-written solution in several modules.
module Values where

data Value = Number Integer | Truth Bool

spell :: Value -> String
spell (Number n) = show n
spell (Truth t) = show t
