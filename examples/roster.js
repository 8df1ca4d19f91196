// A week's roster under rules, and its five best plans.
import { atMost, Model, not, sum, transpose } from 'karush';

const staff = ['Ada', 'Ben', 'Cai', 'Dev'];
const days = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];
// How little each likes to work on each day.
const dislike = [
  [11, 14, 12, 35, 21, 52, 61],
  [32, 13, 24, 11, 16, 43, 35],
  [15, 37, 18, 22, 41, 26, 48],
  [27, 21, 39, 17, 12, 58, 23],
];

const model = new Model();
const works = model.addVariables('works', [staff.length, days.length], { type: 'binary' });
const [ada, ben, cai, dev] = works;
model.minimize`sum(${dislike} * ${works})`;
model.subjectTo`cover: ${transpose(works).map((day) => sum(day))} = ${[2, 2, 2, 2, 3, 2, 2]}`;
works.forEach((week, i) => {
  model.subjectTo(`days[${staff[i]}]`, atMost(4, week));
  model.subjectTo`rest[${staff[i]}]: ${week.slice(0, -2)} and ${week.slice(1, -1)} -> ${not(week.slice(2))}`;
  model.subjectTo`weekend[${staff[i]}]: ${week[5]} and ${week[6]} -> sum(${week}) <= 3`;
});
model.subjectTo`Dev is in training: ${dev} -> ${ada} or ${ben}`;
model.subjectTo`Cai has a course: not ${cai[1]} or not ${cai[3]}`;

const result = await model.solve({ outlev: 'none', mip_solutions: 5 });
console.log(result.message);
for (const plan of result.solutions) {
  const weeks = plan.value(works).map((week) => week.map((on, d) => (on ? days[d][0] : '.')).join(''));
  console.log(plan.objective, weeks.map((week, i) => `${staff[i]} ${week}`).join('  '));
}
