((auto-mode-alist . (("\\.pada\\'" . ada-mode))))
