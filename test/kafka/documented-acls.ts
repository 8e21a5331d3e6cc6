/** The table of least ACLs in docs/reference/deploying.md, as bindings that a broker takes. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  AclOperationTypes,
  AclPermissionTypes,
  AclResourceTypes,
  ResourcePatternTypes,
} from '@paceline/kafka/test-kit';

const { READ, WRITE, DELETE, CREATE, DESCRIBE, DESCRIBE_CONFIGS } = AclOperationTypes;
const { TOPIC, GROUP } = AclResourceTypes;
const COLUMNS = [
  [TOPIC, READ],
  [TOPIC, WRITE],
  [TOPIC, DELETE],
  [TOPIC, CREATE, DESCRIBE],
  [TOPIC, DESCRIBE_CONFIGS],
  [GROUP, READ],
  [GROUP, DESCRIBE],
];

export function documentedAcls(prefix) {
  const page = readFileSync(join(import.meta.dirname, '../../docs/reference/deploying.md'), 'utf8');
  const rows = page.slice(page.indexOf('| Principal')).split('\n\n')[0].split('\n').slice(2);
  return rows.flatMap((row) => {
    const [user, ...cells] = row.split('|').slice(1, -1);
    return cells.flatMap((cell, column) => {
      const [resourceType, ...operations] = COLUMNS[column];
      return [...cell.matchAll(/`(.+?)`/g)].flatMap(([, name]) =>
        operations.map((operation) => ({
          principal: `User:${user.trim()}`,
          host: '*',
          permissionType: AclPermissionTypes.ALLOW,
          resourceType,
          operation,
          resourceName: `${prefix}.${name === '*' ? '' : name}`,
          resourcePatternType: name === '*' ? ResourcePatternTypes.PREFIXED : ResourcePatternTypes.LITERAL,
        })),
      );
    });
  });
}
