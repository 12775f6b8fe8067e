\ Which of eight projects to fund: the most profit, the most jobs and the least risk.
Maximize multi-objectives
 profit: Priority=3 Weight=1 AbsTol=0 RelTol=0
   12.5 bridge + 8 school + 15 port + 6.5 clinic + 11 rail + 4 park + 9.5 grid + 7 dam
 jobs: Priority=2 Weight=1 AbsTol=0 RelTol=0
   40 bridge + 65 school + 30 port + 70 clinic + 55 rail + 20 park + 25 grid + 45 dam
 risk: Priority=1 Weight=-1 AbsTol=0 RelTol=0
   5 bridge + 2 school + 8 port + 3 clinic + 6 rail + park + 2 grid + 7 dam
Subject To
 budget: 9 bridge + 6 school + 11 port + 5 clinic + 10 rail + 2 park + 7 grid + 6 dam <= 28
 at_least_three: bridge + school + port + clinic + rail + park + grid + dam >= 3
 port_needs_rail: port - rail <= 0
Binaries
 bridge school port clinic rail park grid dam
End
