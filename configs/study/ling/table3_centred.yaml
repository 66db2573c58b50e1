defaults: [/study/ling/table3@_here_]
title: "Ling, Table 3, with y^2 centred in the LM statistics"
statistics:
  - {name: lm_centred, label: lm, critical_values: ling}
  - {name: lm_centred_demeaned, label: lm_demeaned, critical_values: ling}
