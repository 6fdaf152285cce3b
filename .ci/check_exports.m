% Runs the example, and checks in Octave what it loaded and what it was told.
round_trip;
assert({verdict.scheme}, {'own', 'max-ee', 'full-power'});
assert(verdict(2).ee_mbit_per_j, mean(networks.ee_mbit_per_j), -1e-12);
assert(verdict(2).own_ratio > 0.5 && verdict(2).own_ratio < 1 && verdict(3).own_ratio > 1);

% Each array has the drops along its first axis, and the APs before the users.
cellfarm('solve mine.toml --drop 7 --format json > drop.json');
drop = jsondecode(fileread('drop.json'));
for name = {'gains', 'serves', 'link_bits', 'ap_positions_m', 'user_positions_m'}
    assert(double(squeeze(networks.(name{1})(8, :, :))), double(drop.(name{1})), -1e-14);
end
for name = {'pilots', 'powers_w', 'se_bps_hz', 'floors_bps_hz'}
    assert(double(networks.(name{1})(8, :))', drop.(name{1}), -1e-14);
end

% The powers of max-ee, saved again by Octave, are as good as max-ee.
best = networks.powers_w;
save('best.mat', 'best', 'heard', '-v7');
cellfarm('evaluate mine.toml --powers best.mat --powers-variable best --format json > verdict.json');
verdict = jsondecode(fileread('verdict.json'));
assert(verdict(2).own_ratio, 1, 1e-9);
disp('Octave read the networks, and cellfarm evaluated its powers');
