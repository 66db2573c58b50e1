name: arma
