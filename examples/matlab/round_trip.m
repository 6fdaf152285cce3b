% Your own power control against max-ee, on the same drops, from MATLAB or Octave.
% Run it in an empty folder, with cellfarm on the PATH.
cellfarm = @(words) assert(system(['cellfarm ' words]) == 0, 'cellfarm %s failed', words);

% 1. A campaign. It has no floors, so that a rule which ignores them is judged fairly.
file = fopen('mine.toml', 'w');
fprintf(file, '%s\n', 'drops = 200', 'schemes = ["max-ee", "full-power"]', ...
        '[scenario]', 'aps = 40', 'antennas = 2', 'users = 10', 'min_se = 0');
fclose(file);
cellfarm('run mine.toml');

% 2. Its networks. With one scheme at one point, row i of each array is drop i - 1.
cellfarm('export mine --level networks --where scheme=max-ee --output networks.mat');
networks = load('networks.mat');
[drops, ~, users] = size(networks.gains);

% 3. Your idea. Here the weakest user sends 50 mW, and one that is heard four times as well sends half of that.
heard = reshape(sum(networks.gains, 2), drops, users);
powers_w = 0.05 * sqrt(min(heard, [], 2) ./ heard);
save('powers.mat', 'powers_w', '-v7');

% 4. The verdict: a row for your powers, and one for each scheme of the campaign.
cellfarm('evaluate mine.toml --powers powers.mat --format json > verdict.json');
verdict = jsondecode(fileread('verdict.json'));
for row = verdict(2:end)'
    fprintf('My powers reach %.1f%% +- %.1f%% of the energy efficiency of %s.\n', ...
            100 * row.own_ratio, 100 * row.own_ratio_ci95, row.scheme);
end
