autocmd BufRead,BufNewFile *.pada setfiletype ada
