export { checkTopics, createTopics, upgradeTopics } from './admin.ts';
export { checkVersion, type Finding } from './checks.ts';
export { KafkaFault } from './faults.ts';
export { KafkaLog, type KafkaLogOptions, type Progress } from './kafka-log.ts';
export { kafkaSettings, type KafkaOptions, type KafkaSettings } from './settings.ts';
