defaults: [/study/bercu_portier_vazquez/table3@_here_]
title: "Bercu, Portier and Vazquez, Table 3 at rho = 0.2, with nu = 1"
process: {nu: 1}
grid: {rho: [0.2]}
