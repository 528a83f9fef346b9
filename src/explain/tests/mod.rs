mod compressed;
mod corrupted;
