// Polbin (2014) for Dynare, log-linearised on paper. It shares nothing with lib/, which differentiates the
// nonlinear conditions, so agreement checks the derivation as well as the numerics.
//     dynare polbin2014                 the baseline specification
//     dynare polbin2014 -Doptimal=1     fixed utilisation and no price indexation
// `python -m tests.polbin2014.dynare.regenerate` rewrites values.json from this file.

@#ifndef optimal
@#define optimal = 0
@#endif

var output consumption investment real_wage imports relative_price depreciation exports
    lam k q rk u l r y b rer pi pi_d pi_m mc a premium;
varexo e_x e_a e_r e_s;
parameters sigma_c sigma_l h psi_u phi xi_w xi_d xi_m gamma_w gamma_d gamma_m psi_b rho_x rho_a rho_r
    bet delta omega alpha lambda_w c_share;

bet = 0.99; delta = 0.025; omega = 0.26; alpha = 0.4; lambda_w = 0.5; c_share = 0.78;
sigma_c = 1; sigma_l = 2; h = 0.7; phi = 4; xi_w = 0.5; xi_d = 0.5; xi_m = 0.5; gamma_w = 0.5;
psi_b = 0.2; rho_x = 0.85; rho_a = 0.85; rho_r = 0.85; psi_u = 1; gamma_d = 0; gamma_m = 0;

model(linear);
    # rental = 1/bet - 1 + delta;
    # capital_share = (1 - c_share)/delta;
    # gross_markup = alpha*(1 - omega)/(rental*capital_share);
    # slope_w = (1 - xi_w)*(1 - bet*xi_w)/(xi_w*(1 + sigma_l*(1 + lambda_w)/lambda_w));
    # slope_d = (1 - xi_d)*(1 - bet*xi_d)/xi_d;
    # slope_m = (1 - xi_m)*(1 - bet*xi_m)/xi_m;

    // Households. b is foreign assets over quarterly final output.
    lam = -sigma_c/(1 - h)*(consumption - h*consumption(-1));
    lam = lam(+1) + r - pi(+1);
    r = premium - psi_b*b;  // no depreciation is expected
    q = lam(+1) - lam + bet*(1 - delta)*q(+1) + bet*rental*rk(+1);
    q = phi*(investment - investment(-1)) - bet*phi*(investment(+1) - investment);
    k = (1 - delta)*k(-1) + delta*investment;
    u = (1 - psi_u)/psi_u*rk;
    real_wage - real_wage(-1) + pi - gamma_w*pi(-1) =
        bet*(real_wage(+1) - real_wage + pi(+1) - gamma_w*pi) + slope_w*(sigma_l*l - lam - real_wage);

    // Final goods
    imports = y - (1 - omega)*relative_price;
    output = y + omega*relative_price;
    pi = omega*pi_m + (1 - omega)*pi_d;
    relative_price = relative_price(-1) + pi_m - pi_d;

    // Importers and domestic producers
    pi_m - gamma_m*pi_m(-1) = bet*(pi_m(+1) - gamma_m*pi_m) + slope_m*(rer - (1 - omega)*relative_price);
    pi_d - gamma_d*pi_d(-1) = bet*(pi_d(+1) - gamma_d*pi_d) + slope_d*(mc + omega*relative_price);
    output = a + alpha*(u + k(-1)) + (1 - alpha)*l;
    u + k(-1) - l = real_wage - rk;
    mc = (1 - alpha)*real_wage + alpha*rk - a;

    // Markets
    y = c_share*consumption + (1 - c_share)*investment + rental*capital_share*u;
    b = b(-1)/bet + omega/gross_markup*(exports - imports);
    rer = rer(-1) + depreciation - pi;

    // Shocks
    exports = rho_x*exports(-1) + e_x;
    a = rho_a*a(-1) + e_a;
    premium = rho_r*premium(-1) + e_r;
    depreciation = e_s;
end;

varobs output consumption investment real_wage imports relative_price depreciation exports;

estimated_params;
    sigma_c, normal_pdf, 1, 0.375;
    sigma_l, normal_pdf, 2, 0.75;
    h, beta_pdf, 0.7, 0.1;
    phi, normal_pdf, 4, 1.5;
    xi_w, beta_pdf, 0.5, 0.15;
    xi_d, beta_pdf, 0.5, 0.15;
    xi_m, beta_pdf, 0.5, 0.15;
    gamma_w, beta_pdf, 0.5, 0.15;
@#if !optimal
    psi_u, beta_pdf, 0.5, 0.15;
    gamma_d, beta_pdf, 0.5, 0.15;
    gamma_m, beta_pdf, 0.5, 0.15;
@#endif
    psi_b, inv_gamma_pdf, 0.2, inf;
    rho_x, beta_pdf, 0.85, 0.1;
    rho_a, beta_pdf, 0.85, 0.1;
    rho_r, beta_pdf, 0.85, 0.1;
@#for shock in ["e_x", "e_a", "e_r", "e_s"]
    stderr @{shock}, inv_gamma_pdf, 0.05, inf;
@#endfor
@#for series in ["output", "consumption", "investment", "real_wage", "imports", "relative_price"]
    stderr @{series}, inv_gamma_pdf, 0.025, inf;
@#endfor
end;

// Sets the estimation up and evaluates it once; mode_compute=4 and mh_replic=1000000 would be the paper's run.
estimation(datafile='observables.csv', mode_compute=0, mh_replic=0, plot_priors=0, nograph);
