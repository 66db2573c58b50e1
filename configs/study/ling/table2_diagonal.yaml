defaults: [/study/ling/table2@_here_]
title: "Ling, Table 2, with omega's standard error from the first entry of Omega alone"
statistics: [{name: dar_omega_diagonal, label: dar_qmle}]
