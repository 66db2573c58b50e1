defaults: [/study/ling/table2@_here_]
title: "Ling, Table 2, from only those fits that are stationary"
statistics: [{name: dar_qmle, stationary_only: true}]
