// A linear model of the size of Smets and Wouters's: sticky prices and wages, beside a twin that has neither.
@#define economies = ["", "_f"]
@#define drivers = ["a", "b", "g", "v", "m", "p", "w"]

@#for s in economies
var y@{s} c@{s} inv@{s} q@{s} k@{s} kap@{s} use@{s} rent@{s} n@{s} wage@{s} real@{s};
@#endfor
var infl rate cost gap;
@#for d in drivers
var z_@{d}; varexo e_@{d}; parameters rho_@{d};
rho_@{d} = 0.5 + @{length(d)}/10;
@#endfor
var seen_y seen_c seen_inv seen_wage seen_infl seen_rate seen_n;
parameters share wear habit curve frisch adjust wearing stick_p stick_w index_p index_w
           on_infl on_gap inertia trend impatience spending;
share = 0.3; wear = 0.025; habit = 0.7; curve = 1.4; frisch = 0.5; adjust = 5; wearing = 1.2;
stick_p = 0.7; stick_w = 0.75; index_p = 0.3; index_w = 0.5; on_infl = 1.9; on_gap = 0.1; inertia = 0.8;
trend = 0.4; impatience = 0.2; spending = 0.18;

model(linear);
# growth = 1 + trend/100;
# discount = growth^(1 - curve)/(1 + impatience/100);
# r_k = growth/discount - 1 + wear;
# k_y = share/r_k;
# i_y = (growth - 1 + wear)*k_y;
# h = habit/growth;
@#for s in economies
y@{s} = (1 - spending - i_y)*c@{s} + i_y*inv@{s} + r_k*k_y*use@{s} + z_g;
y@{s} = share*k@{s} + (1 - share)*n@{s} + z_a;
(1 + h)*c@{s} = h*c@{s}(-1) + c@{s}(+1) - (1 - h)/curve*(real@{s} + z_b);
(1 + discount)*inv@{s} = inv@{s}(-1) + discount*inv@{s}(+1) + q@{s}/(adjust*growth^2) + z_v;
q@{s} = (r_k*rent@{s}(+1) + (1 - wear)*q@{s}(+1))/(r_k + 1 - wear) - real@{s} - z_b;
k@{s} = kap@{s}(-1) + use@{s};
rent@{s} = wearing*use@{s};
rent@{s} = wage@{s} + n@{s} - k@{s};
kap@{s} = (1 - wear)/growth*kap@{s}(-1) + (1 - (1 - wear)/growth)*(inv@{s} + z_v);
@#endfor
z_a = share*rent_f + (1 - share)*wage_f;
wage_f = n_f/frisch + (c_f - h*c_f(-1))/(1 - h);
cost = share*rent + (1 - share)*wage - z_a;
infl - index_p*infl(-1) = discount*(infl(+1) - index_p*infl) + (1 - stick_p)*(1 - discount*stick_p)/stick_p*cost + z_p;
wage - wage(-1) + infl - index_w*infl(-1) = discount*(wage(+1) - wage + infl(+1) - index_w*infl)
    + (1 - stick_w)*(1 - discount*stick_w)/stick_w/6*(n/frisch + (c - h*c(-1))/(1 - h) - wage) + z_w;
rate = inertia*rate(-1) + (1 - inertia)*(on_infl*infl + on_gap*gap) + z_m;
real = rate - infl(+1);
gap = y - y_f;
@#for d in drivers
z_@{d} = rho_@{d}*z_@{d}(-1) + e_@{d}
  @#if d in ["p", "w"]
  - 0.4*e_@{d}(-1)
  @#endif
  ;
@#endfor
@#for x in ["y", "c", "inv", "wage"]
seen_@{x} = @{x} - @{x}(-1) + trend;
@#endfor
seen_infl = infl + 0.6;
seen_rate = rate + 100*(growth/discount - 1) + 0.6;
seen_n = n;
end;

shocks;
@#for j in 1:length(drivers)
var e_@{drivers[j]}; stderr @{j/10};
@#endfor
end;
stoch_simul(order=1, irf=20, nograph, noprint);
