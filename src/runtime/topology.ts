import { ANNOTATING_ROLES, type PythonRole } from '../model/python-function.js';
import type { PythonContext } from '../operators/operator.js';
import type { Edge, Plan, PlanNode } from './plan.js';

/** One operator as it runs: a node, with the Python nodes that are fused behind it. */
export interface StagePlan {
  readonly nodes: PlanNode[];
  /** Whether it runs in the task of its one input, called directly. */
  readonly chained: boolean;
  readonly form: PythonContext['form'];
  readonly parks: PythonContext['parks'];
  /** Whether records may reach it pickled, with a view for TypeScript. */
  readonly pickles: boolean;
  /** How often a source should pulse for the operators at or after this one that assign time. */
  readonly heartbeat: number | undefined;
  /** Whether it lies on the way round a loop. */
  readonly looping: boolean;
}

/** Whether two nodes run on different threads or machines. */
type Apart = (a: PlanNode, b: PlanNode) => boolean;

const FUSING_ROLES: readonly PythonRole[] = [
  'map',
  'flat_map',
  'filter',
  'sink',
  ...ANNOTATING_ROLES,
];
const UNFUSED_ROLES: readonly PythonRole[] = [
  'async_map',
  'async_flat_map',
  'table_rows',
  'table_groups',
  'table_async',
  'trigger',
  'assigner',
  ...ANNOTATING_ROLES,
];

/** The roles that take each record straight to Python, once. */
const CLAIMING_ROLES: readonly PythonRole[] = [...FUSING_ROLES, 'process', 'reduce'];

/** Whose functions look at a node's records. */
export function readsOf(node: PlanNode): NonNullable<PlanNode['reads']> {
  return node.reads ?? (node.python ? 'python' : 'typescript');
}

/** A plan, with every edge known from both ends. */
class Graph {
  private readonly byId: Map<string, PlanNode>;
  private readonly readers = new Map<string, (readonly [Edge, PlanNode])[]>();

  constructor(private readonly plan: Plan) {
    this.byId = new Map(plan.nodes.map((node) => [node.id, node]));
    for (const node of plan.nodes) {
      this.readers.set(node.id, []);
      for (const edge of node.inputs) this.readers.get(edge.from)?.push([edge, node]);
    }
  }

  readersOf(node: PlanNode): readonly (readonly [Edge, PlanNode])[] {
    return this.readers.get(node.id) ?? [];
  }

  /** The nodes that `start`'s output reaches along the edges that `follow` allows. */
  after(start: PlanNode, follow: (from: PlanNode, edge: Edge) => boolean = () => true): PlanNode[] {
    const reached = new Set([start]);
    for (const node of reached) {
      for (const [edge, reader] of this.readersOf(node)) {
        if (node === start || follow(node, edge)) reached.add(reader);
      }
    }
    return [...reached].slice(1);
  }

  /** The node whose task `node` can join. */
  chainsTo(node: PlanNode): PlanNode | undefined {
    const [edge, ...others] = node.inputs;
    const input = edge && this.byId.get(edge.from);
    if (!input || others.length > 0 || !this.plan.settings['pipeline.operator-chaining']) return;
    const direct = edge.routing === 'forward' || node.parallelism === 1;
    return direct && input.parallelism === node.parallelism ? input : undefined;
  }

  /** The Python node whose call `node` can join. */
  fusesTo(node: PlanNode): PlanNode | undefined {
    const input = this.chainsTo(node);
    if (!input?.python || !node.python || node.inputs[0].tag !== undefined) return;
    const fits =
      FUSING_ROLES.includes(node.python.role) && !UNFUSED_ROLES.includes(input.python.role);
    return fits && this.readersOf(input).length === 1 ? input : undefined;
  }

  /** Whether all that `node` gives goes, within its task and in order, to one Python function. */
  handsToPython(node: PlanNode, apart: Apart): boolean {
    const [only, ...others] = this.readersOf(node).filter(([{ tag }]) => tag === undefined);
    // The engine would have to take a record whose key or timestamp it refuses out of the worker.
    if (only === undefined || others.length > 0 || node.deadLetter !== undefined) return false;
    const [, reader] = only;
    if (this.chainsTo(reader) !== node || apart(node, reader)) return false;
    if (reader.python) return CLAIMING_ROLES.includes(reader.python.role);
    const marksOnly = reader.kind === 'eventTime' && readsOf(reader) === 'none';
    return marksOnly && this.handsToPython(reader, apart);
  }

  /** Who will read what a Python node gives, through any operators that only pass it on. */
  formOf(node: PlanNode): PythonContext['form'] {
    const passes = (from: PlanNode, { tag }: Edge) =>
      tag === undefined ? from.passes === true : tag === from.lateOutput;
    const reached = this.after(node, passes);
    const heads = reached.flatMap(({ feedsBack }) => (feedsBack && this.byId.get(feedsBack)) || []);
    reached.push(...heads.flatMap((head) => this.after(head, passes)));
    const reads = new Set(reached.map(readsOf));
    if (!reads.has('python') && !reads.has('both')) return 'plain';
    return reads.has('typescript') || reads.has('both') ? 'both' : 'opaque';
  }
}

/** Decides which operators share a task or a call to Python. Stages come after their inputs. */
export function topologyOf(plan: Plan, apart: Apart): StagePlan[] {
  const graph = new Graph(plan);
  const groups = new Map<PlanNode, PlanNode[]>();
  for (const node of plan.nodes) {
    const input = graph.fusesTo(node);
    const group = (input && groups.get(input)) ?? [];
    group.push(node);
    groups.set(node, group);
  }
  const forms = new Map(plan.nodes.map((node) => [node, node.python && graph.formOf(node)]));
  const pickles = [...forms.values()].includes('both');
  return [...new Set(groups.values())].map((nodes) => {
    const input = graph.chainsTo(nodes[0]);
    const onward = [nodes[0], ...graph.after(nodes[0])];
    const heartbeats = onward.flatMap((node) => node.heartbeat ?? []);
    const last = nodes[nodes.length - 1];
    const form = forms.get(last) ?? 'plain';
    return {
      nodes,
      chained: input !== undefined && !apart(input, nodes[0]),
      form,
      parks: form === 'opaque' && graph.handsToPython(last, apart),
      pickles,
      heartbeat: heartbeats.length > 0 ? Math.min(...heartbeats) : undefined,
      looping: onward.some(
        ({ feedsBack }) => feedsBack && !onward.some(({ id }) => id === feedsBack),
      ),
    };
  });
}
