/** Like `Promise.all`, but nothing is still running when it fails, and the error is that of the first in the list. */
export async function allInOrder<Result>(work: readonly Promise<Result>[]): Promise<Result[]> {
  return (await Promise.allSettled(work)).map((outcome) => {
    if (outcome.status === "rejected") throw outcome.reason;
    return outcome.value;
  });
}

interface Gathering<Question, Answer> {
  readonly questions: Question[];
  readonly answers: Promise<readonly Answer[]>;
}

/** Answers together the questions of one subject and shape that are asked before the process next waits. */
export class Gatherer<Question, Answer> {
  private readonly open = new Map<object, Map<string, Gathering<Question, Answer>>>();

  async ask(
    subject: object,
    shape: string,
    question: Question,
    answerAll: (questions: readonly Question[]) => Promise<readonly Answer[]>,
  ): Promise<Answer> {
    const shapes = this.open.get(subject) ?? new Map<string, Gathering<Question, Answer>>();
    this.open.set(subject, shapes);
    let gathering = shapes.get(shape);
    if (!gathering) {
      const questions: Question[] = [];
      // This comes after all the promise jobs that are waiting, which bring the other questions.
      const answers = new Promise((resolve) => process.nextTick(resolve)).then(() => {
        shapes.delete(shape);
        return answerAll(questions);
      });
      shapes.set(shape, (gathering = { questions, answers }));
    }
    const index = gathering.questions.push(question) - 1;
    return (await gathering.answers)[index] as Answer;
  }
}
