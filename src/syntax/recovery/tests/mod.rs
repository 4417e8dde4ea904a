mod corpus;
mod dialects;
mod helpers;
mod mutation;
mod resynchronization;
